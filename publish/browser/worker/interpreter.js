// Starts Pyodide from files that are already downloaded and checked.
// They are handed over as bytes, since WebKit lets no worker from disk read a Blob.

/**
 * Pyodide 0.27 uses a part of WebAssembly that crashes WebKit on iOS. It avoids that part on an
 * iPhone, but an iPad claims to be a Mac, and in a worker nothing tells the two apart.
 */
const IS_WEBKIT = /AppleWebKit/.test(navigator.userAgent) && !/Chrome\//.test(navigator.userAgent);

/**
 * @param {string} base
 * @param {(file: string) => Uint8Array<ArrayBuffer>} read
 * @returns {Promise<import("pyodide").PyodideInterface>}
 */
export async function startInterpreter(base, read) {
  for (const file of ["pyodide.js", "pyodide.asm.js"]) {
    new Function(new TextDecoder().decode(read(file)))();
  }
  const fetch = self.fetch;
  self.fetch = async (address) => {
    const file = `${address}`.split("/").pop() ?? "";
    const headers = file.endsWith(".wasm") ? { "Content-Type": "application/wasm" } : undefined;
    return new Response(read(file), { headers });
  };
  if (IS_WEBKIT) Object.defineProperty(navigator, "platform", { value: "iPad" });
  try {
    return await /** @type {any} */ (self).loadPyodide({ indexURL: base });
  } finally {
    self.fetch = fetch;
  }
}
