// Starts Pyodide from files that are already downloaded and checked.

/** @import { Downloads } from "./downloads.js" */

/**
 * @param {Downloads} downloads
 * @returns {Promise<import("pyodide").PyodideInterface>}
 */
export async function startInterpreter(downloads) {
  /** @type {(file: string, type?: string) => string} */
  const url = (file, type) => URL.createObjectURL(new Blob([downloads.blob(file)], { type }));
  importScripts(url("pyodide.js", "text/javascript"), url("pyodide.asm.js", "text/javascript"));

  // Pyodide has an option for the address of each of its files but this one.
  const wasm = url("pyodide.asm.wasm", "application/wasm");
  const fetch = self.fetch;
  self.fetch = (address, options) =>
    fetch(`${address}`.endsWith(".wasm") ? wasm : address, options);
  try {
    return await /** @type {any} */ (self).loadPyodide({
      indexURL: downloads.base,
      lockFileURL: url("pyodide-lock.json"),
      stdLibURL: url("python_stdlib.zip"),
    });
  } finally {
    self.fetch = fetch;
  }
}
