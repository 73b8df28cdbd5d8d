// The parsers that are compared. Each is given the same string, and keeps all that it finds.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL, URL } from "node:url";

/**
 * `parse` is what is timed. `digest` sums up its result, and has to be the same for every parser of a format.
 * @typedef {{ parse: (text: string) => any, digest: (result: any) => string }} Contestant
 * @typedef {(folder: string) => Promise<Contestant>} Loader
 * @typedef {{ type: string, children?: TreeNode[] }} TreeNode
 */

/** @param {unknown} value */
function hash(value) {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex");
}

/**
 * The types of the nodes, each before its children.
 * @param {TreeNode} node
 * @returns {string[]}
 */
function types(node) {
  return [node.type, ...(node.children ?? []).flatMap(types)];
}

/**
 * @param {string} folder
 * @param {string} name
 */
function generated(folder, name) {
  return import(pathToFileURL(join(folder, `${name}.mjs`)).href);
}

/** @type {Record<string, Record<string, Loader>>} */
export const CONTESTANTS = {
  json: {
    async descent(folder) {
      const { tree } = await generated(folder, "json");
      return { parse: (text) => tree(text), digest: ({ roots }) => hash(roots.flatMap(types)) };
    },
    async Peggy() {
      const { default: peggy } = await import("peggy");
      const parser = peggy.generate(readFileSync(new URL("json.peggy", import.meta.url), "utf8"));
      return { parse: (text) => parser.parse(text), digest: (root) => hash(types(root)) };
    },
    async Lezer() {
      const { parser } = await import("@lezer/json");
      /** @param {ReturnType<typeof parser.parse>} tree */
      const digest = (tree) => {
        const names = [];
        for (const cursor = tree.cursor(); cursor.next(); ) {
          names.push(cursor.name.replace("PropertyName", "Key"));
        }
        return hash(names.filter((name) => /^\w+$/.test(name) && name !== "Property"));
      };
      return { parse: (text) => parser.parse(text), digest };
    },
  },
  csv: {
    async descent(folder) {
      const { parse } = await generated(folder, "csv");
      /** @param {string} text */
      const rows = (text) => {
        /** @type {string[][]} */
        const all = [];
        /** @type {string[]} */
        let row = [];
        parse(text, (/** @type {{ type: string, text: string }} */ event) => {
          if (event.type === "Field") {
            row.push(event.text);
          } else if (event.type === "RecordEnd") {
            all.push(row);
            row = [];
          }
        });
        return all;
      };
      return { parse: rows, digest: hash };
    },
    async "Papa Parse"() {
      const { default: papa } = await import("papaparse");
      // It is told the delimiter and is not asked to skip empty lines, which spares it a guess and a pass.
      const isRecord = (/** @type {string[]} */ row) => row.length > 1 || row[0] !== "";
      return {
        parse: (text) => papa.parse(text, { delimiter: "," }),
        digest: ({ data }) => hash(data.filter(isRecord)),
      };
    },
  },
};
