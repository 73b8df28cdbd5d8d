// For the playground's page and the editor's extension. Paths are from the top of the checkout.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["cli/**"], languageOptions: { globals: globals.browser } },
  { files: ["editors/**"], languageOptions: { globals: globals.node, sourceType: "commonjs" } },
];
