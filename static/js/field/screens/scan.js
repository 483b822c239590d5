// Reads a cabinet's label. Inside the app, because a link scanned by an iPhone's camera opens in Safari,
// whose storage is apart from the installed app's.

import { el, icon, notice } from "../../dom.js";
import { pageHead } from "../parts.js";
import { go } from "../router.js";

// Whatever host the label was printed with: the server may have been renamed since.
const LABEL = /\/p\/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/i;
const LONGEST_SIDE = 1000;
const FRAME_MS = 200;

let decoder;

function loadDecoder() {
  decoder ??= new Promise((resolve, reject) => {
    const src = new URL("../../../vendor/jsqr/jsQR.js", import.meta.url).pathname;
    document.head.append(Object.assign(document.createElement("script"), { src, onload: () => resolve(globalThis.jsQR), onerror: reject }));
  });
  return decoder;
}

async function textIn(source, width, height) {
  const scale = Math.min(1, LONGEST_SIDE / Math.max(width, height));
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  const context = canvas.getContext("2d");
  context.drawImage(source, 0, 0, canvas.width, canvas.height);
  return (await loadDecoder())(context.getImageData(0, 0, canvas.width, canvas.height).data, canvas.width, canvas.height)?.data;
}

export function scanScreen({ signal }) {
  const video = el("video", { class: "scanner", playsinline: true, hidden: true, "aria-label": gettext("Scanner") });
  const status = el("div", { role: "status" });
  const photo = el("input", { type: "file", accept: "image/*", class: "visually-hidden" });

  function open(text) {
    const uuid = LABEL.exec(text)?.[1];
    if (uuid) go(`/field/p/${uuid.toLowerCase()}/`);
    else status.replaceChildren(notice("overdue", gettext("This is not the label of a SAUT point.")));
  }

  async function watch() {
    const stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } });
    try {
      Object.assign(video, { srcObject: stream, muted: true, hidden: false });
      status.replaceChildren(notice("info", gettext("Point the camera at the label on the cabinet.")));
      await video.play();
      while (!signal.aborted) {
        const text = video.videoWidth && (await textIn(video, video.videoWidth, video.videoHeight));
        if (text && !signal.aborted) open(text);
        await new Promise((resolve) => setTimeout(resolve, FRAME_MS));
      }
    } finally {
      for (const track of stream.getTracks()) track.stop();
    }
  }

  photo.addEventListener("change", async () => {
    const image = await createImageBitmap(photo.files[0]).catch(() => null);
    const text = image && (await textIn(image, image.width, image.height));
    if (text) open(text);
    else status.replaceChildren(notice("overdue", gettext("No code was found in this photo. Take it closer, and square on.")));
    photo.value = "";
  });
  watch().catch(() => status.replaceChildren(notice("info", gettext("The camera is not available. Take a photo of the label instead."))));
  return el("div", { class: "stack narrow" }, pageHead(gettext("Scanner")), status, video, el("label", { class: "button wide photo-button" }, photo, icon("scan"), gettext("Read the label from a photo")));
}
