// The rides that the device holds, as `field/rides/` gives them.

import { get } from "./store.js";

/**
 * @typedef {{id: number, uuid: string, name: string, km: string, is_off: boolean}} RidePoint
 * @typedef {{key: string, card: number, name: string, direction: string, direction_label: string,
 *   timezone: string, planned_on: string | null, is_own: boolean, points: RidePoint[]}} Ride
 * A ride with no `planned_on` is a saved route.
 */

/** A laboratory car's trip is on the server already, under the ride's key. @param {Ride} ride */
export const isCar = (ride) => ride.card === 3;

/** @param {Ride} ride */
export const nameOf = (ride) => `${ride.name}, ${ride.direction_label}`;

/** @param {Ride} ride */
export const kindOf = (ride) => (isCar(ride) ? gettext("Laboratory car") : gettext("Ride"));

/** @param {string} key */
export const draftKey = (key) => `ride/${key}`;

/** The names of a point's controls. @param {{id: number}} point */
export const markName = ({ id }) => `mark${id}`;
/** @param {{id: number}} point */
export const noteName = ({ id }) => `note${id}`;

/** @returns {Promise<Ride[]>} */
export const storedRides = async () => (await get("meta", "rides"))?.rides ?? [];
