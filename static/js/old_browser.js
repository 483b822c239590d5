// Tells a browser older than the `browserslist` of package.json so. In ES5, which any of them can parse.

// `reportError` came with Chrome 95 and Safari 15.4, and <dialog> with Firefox 98.
if (!("reportError" in window && "HTMLDialogElement" in window)) {
  /** @type {Element} */ (document.getElementById("old-browser")).removeAttribute("hidden");
}
