// A ride, marked in the cab.

import { Unavailable } from "../router.js";

/** The home screen's part about rides, or null. It reads only what is stored. */
export async function ridesPanel() {
  return null;
}

/** @param {{signal: AbortSignal}} _context @param {string} _id */
export async function rideScreen(_context, _id) {
  throw new Unavailable(404);
}

/** @param {{signal: AbortSignal}} _context @param {object} _entry */
export async function rideCorrectionScreen(_context, _entry) {
  throw new Unavailable(404);
}
