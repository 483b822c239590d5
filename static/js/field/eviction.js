// Outside the home screen, Safari erases the storage of a site that has not been opened for seven days.

import { notice } from "../dom.js";

/** Null where the rule does not hold. Every browser of an iPhone is Safari inside, and names Apple. */
export function evictionNotice() {
  const isInstalled = matchMedia("(display-mode: standalone)").matches;
  if (isInstalled || !navigator.vendor?.startsWith("Apple")) return null;
  const text = gettext(
    "This browser erases unsent entries and drafts if the site is not opened for seven days. Send your entries, then add the app to the home screen («Share», «Add to Home Screen») and work from there.",
  );
  return notice("soon", text);
}
