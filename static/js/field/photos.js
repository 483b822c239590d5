// Photos as they wait on the device: made smaller for a weak signal, and kept as plain bytes.

import { newId } from "../rest.js";

const LONGEST_SIDE = 2560;
const QUALITY = 0.85;

/** Gives null for a file that the browser cannot read as an image. */
export async function readPhoto(file) {
  const image = await createImageBitmap(file).catch(() => null);
  if (!image) return null;
  const scale = Math.min(1, LONGEST_SIDE / Math.max(image.width, image.height));
  const canvas = Object.assign(document.createElement("canvas"), {
    width: Math.max(1, Math.round(image.width * scale)),
    height: Math.max(1, Math.round(image.height * scale)),
  });
  const context = canvas.getContext("2d");
  // A JPEG has no transparency, which would turn black.
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
  // Safari has lost Blobs kept in IndexedDB; bytes it keeps.
  return blob && { id: newId(), name: file.name, type: blob.type, bytes: await blob.arrayBuffer() };
}

const addresses = new Map();

export function photoUrl({ id, bytes, type }) {
  if (!addresses.has(id)) addresses.set(id, URL.createObjectURL(new Blob([bytes], { type })));
  return addresses.get(id);
}
