// Holds the product's styles to the `browserslist` of package.json.

const features = [
  // For WeasyPrint, which makes the PDFs.
  "at-rules.page",
  "at-rules.page.size",
  "properties.page",
  "types.image.element",
  // A browser that ignores these loses nothing but polish.
  "properties.scrollbar-width",
  "properties.text-size-adjust",
  // Used in grids, where it is old. The plugin cannot tell a grid from a flex box.
  "properties.align-content.flex_context.start_end",
];

export default {
  plugins: ["stylelint-browser-compat"],
  reportDescriptionlessDisables: true,
  rules: { "plugin/browser-compat": [true, { allow: { features, partialImplementation: true } }] },
};
