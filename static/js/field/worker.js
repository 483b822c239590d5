// The service worker. The server puts VERSION, FILES and SHELL in front of this text.
// It keeps only the app's own files. People's data lie in IndexedDB, which an update does not touch.

const CACHE = `sautops-${VERSION}`;
// The app's own addresses, as in main.js: the server is not asked for them.
const OWN = /^\/(field\/.*|points\/\d+\/cards\/\d+\/)$/;
// The app stands in for these pages, so a weak signal is not waited out.
const HAS_STAND_IN = /^\/(work\/|points\/\d+\/|p\/[\w-]+\/)?$/;
const PATIENCE_MS = 5000;
const PROXY_FAILURES = [502, 504];

self.addEventListener("install", (event) => {
  // All files or none, and past the HTTP cache, so that two versions never mix.
  const requests = FILES.map((url) => new Request(url, { cache: "no-cache" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  const dropOld = async () => Promise.all((await caches.keys()).filter((name) => name !== CACHE).map((name) => caches.delete(name)));
  event.waitUntil(dropOld().then(() => self.clients.claim()));
});

const stored = (url) => caches.match(url, { cacheName: CACHE, ignoreVary: true });

async function pageOrApp(request, path) {
  const tooSlow = new Promise((_resolve, reject) => HAS_STAND_IN.test(path) && setTimeout(reject, PATIENCE_MS));
  const response = await Promise.race([fetch(request), tooSlow]).catch(() => null);
  if (response && !PROXY_FAILURES.includes(response.status)) return response;
  return (await stored(SHELL)) ?? response ?? Response.error();
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { pathname: path, origin, searchParams } = new URL(request.url);
  if (request.method !== "GET" || origin !== location.origin) return;
  const isPage = request.mode === "navigate" && path.endsWith("/") && !path.startsWith("/api/") && !searchParams.has("export");
  const kept = isPage && OWN.test(path) ? SHELL : FILES.includes(path) && path;
  if (kept) event.respondWith(stored(kept).then((response) => response ?? fetch(request)));
  else if (isPage) event.respondWith(pageOrApp(request, path));
});
