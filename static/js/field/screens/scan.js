// Reads a cabinet's label. Inside the app, because a link scanned by an iPhone's camera opens in Safari,
// whose storage is apart from the installed app's.

import { el, icon, notice } from "../../dom.js";
import { pageHead } from "../parts.js";
import { go } from "../router.js";

// Whatever host the label was printed with: the server may have been renamed since.
const LABEL = /\/p\/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/i;
const FRAME_MS = 200;
// A camera gives another frame at once. A photo is all there is, so it gets every retry.
const FRAME = { longestSide: 1000, effort: Infinity, timeLimit: 100 };
const PHOTO = { longestSide: 2000, effort: Infinity, timeLimit: 3000 };

/** @param {CanvasImageSource} source @param {number} width @param {number} height @param {typeof FRAME} care */
async function textIn(source, width, height, { longestSide, ...options }) {
  // Fetched on first use, to keep it out of the app's first load.
  const { decodeQR } = await import("../../../vendor/qr/decode.js");
  const scale = Math.min(1, longestSide / Math.max(width, height));
  const canvas = el("canvas", { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  const context = canvas.getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(source, 0, 0, canvas.width, canvas.height);
  try {
    return String(decodeQR(context.getImageData(0, 0, canvas.width, canvas.height), options));
  } catch {
    // That is how it says that there is no code.
    return "";
  }
}

/** @param {{signal: AbortSignal}} context */
export function scanScreen({ signal }) {
  const video = el("video", {
    class: "scanner",
    playsinline: true,
    hidden: true,
    "aria-label": gettext("Scanner"),
  });
  // Apart, because the camera may be refused long after a photo has been read.
  const [ofCamera, ofCode] = [el("div"), el("div")];
  const photo = el("input", { type: "file", accept: "image/*", class: "visually-hidden" });
  const complain = (/** @type {string} */ text) => ofCode.replaceChildren(notice("overdue", text));

  /** @param {string} text */
  function open(text) {
    if (signal.aborted) return;
    const uuid = LABEL.exec(text)?.[1];
    if (uuid) go(`/field/p/${uuid.toLowerCase()}/`);
    else complain(gettext("This is not the label of a SAUT point."));
  }

  async function watch() {
    const stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } });
    try {
      Object.assign(video, { srcObject: stream, muted: true, hidden: false });
      ofCamera.replaceChildren(notice("info", gettext("Point the camera at the label on the cabinet.")));
      await video.play();
      while (!signal.aborted) {
        const text = video.videoWidth && (await textIn(video, video.videoWidth, video.videoHeight, FRAME));
        if (text) open(text);
        await new Promise((resolve) => setTimeout(resolve, FRAME_MS));
      }
    } finally {
      for (const track of stream.getTracks()) track.stop();
    }
  }

  async function readPhoto() {
    ofCode.replaceChildren();
    const image = await createImageBitmap(photo.files[0]).catch(() => null);
    photo.value = "";
    const text = image && (await textIn(image, image.width, image.height, PHOTO));
    if (text) open(text);
    else complain(gettext("No code was found in this photo. Take it closer, and square on."));
  }

  photo.addEventListener("change", () =>
    readPhoto().catch(() => complain(gettext("This page is not available without a network."))),
  );
  watch().catch(() => {
    video.hidden = true;
    const text = gettext("The camera is not available. Take a photo of the label instead.");
    ofCamera.replaceChildren(notice("info", text));
  });
  const label = [photo, icon("scan"), gettext("Read the label from a photo")];
  return el(
    "div",
    { class: "stack narrow" },
    pageHead(gettext("Scanner")),
    el("div", { class: "stack scan-status", role: "status" }, ofCamera, ofCode),
    video,
    el("label", { class: "button wide photo-button" }, label),
  );
}
