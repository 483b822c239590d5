// The service worker, which lets the app open with no network.

/** Resolves to whether the app is stored on the device. It is not where the site has no trusted HTTPS. */
export async function install() {
  try {
    const registration = await navigator.serviceWorker.register("/sw.js");
    const worker = registration.active ?? registration.installing ?? registration.waiting;
    while (!["activated", "redundant"].includes(worker.state)) {
      await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
    }
    return worker.state === "activated";
  } catch {
    // With no network the check for an update fails, though the app is there.
    return Boolean(navigator.serviceWorker?.controller);
  }
}
