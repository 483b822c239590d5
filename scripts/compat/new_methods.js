// eslint-plugin-compat knows globals, but not `form.requestSubmit()`, since it cannot tell an object's type.
// This rule goes by the method's name: it is too new if no interface has it in all the listed browsers.

import data from "@mdn/browser-compat-data/forLegacyNode";
import browserslist from "browserslist";

const { api, javascript } = data;

const CALLED = "CallExpression[optional=false] > MemberExpression.callee[computed=false]";

/** @param {string} version */
const rank = (version) => {
  const [major, minor = 0] = (version.match(/\d+/g) ?? []).map(Number);
  return major * 100 + minor;
};

const browsers = browserslist().map((entry) => entry.replace("ios_saf", "safari_ios").split(" "));

/** @param {any} feature An entry of MDN's data. */
const isEverywhere = (feature) =>
  browsers.every(([name, version]) =>
    [feature.__compat.support[name]]
      .flat()
      .some(
        ({ version_added: added, flags, prefix, alternative_name: otherName }) =>
          added && !flags && !prefix && !otherName && rank(added) <= rank(version),
      ),
  );

/** @type {Map<string, boolean>} */
const isSafe = new Map();
for (const members of [...Object.values(api), ...Object.values(javascript.builtins)]) {
  for (const [key, feature] of Object.entries(members)) {
    // Drafts have taken many plain words, which the product's own methods use too.
    if (!feature.__compat || feature.__compat.status?.experimental) continue;
    const name = key.replace(/_static$/, "");
    isSafe.set(name, isSafe.get(name) || isEverywhere(feature));
  }
}

/** @type {import("eslint").Rule.RuleModule} */
export const newMethods = {
  create(context) {
    const own = new Set();
    /** @type {any[]} */
    const called = [];
    return {
      MethodDefinition: (/** @type {any} */ { key }) => own.add(key.name),
      [CALLED]: (/** @type {any} */ { property }) => called.push(property),
      "Program:exit"() {
        for (const node of called.filter(({ name }) => isSafe.get(name) === false && !own.has(name))) {
          const message = `${node.name}() is missing from a listed browser. Do without it, or call it with ?.()`;
          context.report({ node, message });
        }
      },
    };
  },
};
