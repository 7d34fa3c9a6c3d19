// It serves all the JavaScript in the repository, so .ci/web runs it from the root.

import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/", "**/.venv/"] },
  js.configs.recommended,
  {
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
    languageOptions: { globals: { ...globals.browser, ...globals.nodeBuiltin } },
  },
  {
    // The package runs anywhere, and never prints.
    files: ["crates/wasm/js/**"],
    rules: {
      "no-console": "error",
      "no-restricted-globals": ["error", "Buffer", "process", "document", "window", "fetch"],
    },
  },
  {
    // Names come from strangers, so the page never parses a string as markup.
    files: ["crates/wasm/page/**"],
    rules: {
      "no-console": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
];
