// The worker: answers the page's requests, which come one at a time.

import { DownloadError, Downloads } from "./downloads.js";
import { startInterpreter } from "./interpreter.js";

/** @import { Cells, Manifest, Reply, Request } from "../types" */

/** @type {Downloads} */
let downloads;
/** @type {Manifest["packages"]} */
let packages;
/** @type {any} kernel/bridge.py */
let bridge;

/** @param {Reply} reply */
const send = (reply) => postMessage(reply);

/**
 * Some packages and all that they depend on.
 * @param {string[]} names
 */
function withDependencies(names) {
  const all = new Set(names);
  for (const name of all) for (const other of packages[name].depends) all.add(other);
  return [...all].map((name) => packages[name]);
}

/**
 * @param {string} base
 * @param {Manifest} manifest
 * @param {string} archive
 */
async function start(base, manifest, archive) {
  if (typeof WebAssembly === "undefined") throw new Error("WebAssembly is switched off.");
  packages = manifest.packages;
  downloads = new Downloads(base, send);
  await downloads.open([...manifest.core, ...Object.values(packages)]);
  await downloads.fetch([...manifest.core, ...withDependencies(manifest.first)], "Python");
  const pyodide = await startInterpreter(downloads);
  const bytes = Uint8Array.from(atob(archive), (character) => character.charCodeAt(0));
  const extractDir = pyodide.runPython("import sysconfig; sysconfig.get_path('purelib')");
  pyodide.unpackArchive(bytes, "zip", { extractDir });
  bridge = pyodide.pyimport("publish.browser.kernel.bridge").Bridge(
    JSON.stringify(packages),
    /** @type {(name: string, sha256: (bytes: Uint8Array) => string) => Uint8Array} */
    (name, sha256) => downloads.readNow(packages[name], sha256),
    /** @param {string} message */
    (message) => send(JSON.parse(message)),
  );
}

/** @param {Cells} cells */
async function run(cells) {
  const request = JSON.stringify(cells);
  /** @type {string[]} */
  const wanted = JSON.parse(bridge.wanted(request));
  const label = wanted.map((name) => packages[name].label).join(" and ");
  await downloads.fetch(withDependencies(wanted), label);
  const outcome = JSON.parse(bridge.run(request));
  if (outcome.status === "offline") throw new DownloadError(outcome.text);
  return outcome;
}

/**
 * Any other request goes to the bridge's method that its type names, as JSON each way.
 * @param {Request} request
 */
function answer(request) {
  const { type, ...details } = request;
  if (type === "start") return start(request.base, request.manifest, request.archive);
  if (type === "run") return run(request.cells);
  if (type === "ask") return bridge.answer(request.request, request.cell);
  return JSON.parse(bridge[type](JSON.stringify(details)));
}

self.onmessage = async (/** @type {MessageEvent<Request>} */ { data }) => {
  try {
    send({ kind: "result", value: await answer(data) });
  } catch (error) {
    const lines = String(error instanceof Error ? error.message : error).trim();
    const text = lines.slice(lines.lastIndexOf("\n") + 1); // of a traceback, the last line
    const download = error instanceof DownloadError || text.includes("DownloadFailed: ");
    send({ kind: "failure", text: text.replace(/.*DownloadFailed: /, ""), download });
  }
};
