// Holds the product's scripts to the `browserslist` of package.json. Biome does all other linting.

import compat from "eslint-plugin-compat";
import es from "eslint-plugin-es-x";
import { newMethods } from "./new_methods.js";

export default [
  {
    files: ["static/**/*.js"],
    languageOptions: { ecmaVersion: 2022 },
    // The vendored files name rules of their own authors' linters.
    linterOptions: { noInlineConfig: true },
    plugins: { compat, "es-x": es, own: { rules: { "new-methods": newMethods } } },
    settings: { lintAllEsApis: true },
    rules: {
      "compat/compat": "error",
      "own/new-methods": "error",
      // All the syntax of 2022 that those browsers lack: Safari has both from 16.4.
      "es-x/no-class-static-block": "error",
      "es-x/no-regexp-lookbehind-assertions": "error",
    },
  },
  // A library tests for a new method before it calls it, which that rule cannot see.
  { files: ["static/vendor/**/*.js"], rules: { "own/new-methods": "off" } },
  { files: ["static/js/old_browser.js"], languageOptions: { ecmaVersion: 5, sourceType: "script" } },
];
