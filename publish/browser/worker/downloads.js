// Gets Pyodide's files: from the browser's cache, or else with progress and a hash check.

/** @import { Download, Progress } from "../types" */

const CACHE = "mcmc-course-python";
const PIECE = 2 ** 21; // the bytes in one request of a download that Python waits for

export class DownloadError extends Error {}

export class Downloads {
  /** @type {Map<string, Blob>} */
  #files = new Map();
  /** @type {Cache | undefined} */
  #cache;

  /**
   * @param {string} base
   * @param {(progress: Progress) => void} report
   */
  constructor(base, report) {
    this.base = base;
    this.report = report;
  }

  /**
   * Find what earlier visits kept, and drop what this edition has no use for.
   * @param {Download[]} all
   */
  async open(all) {
    try {
      this.#cache = await caches.open(CACHE);
      for (const request of await this.#cache.keys()) {
        const known = all.find((download) => this.#url(download) === request.url);
        const response = known && (await this.#cache.match(request));
        if (known && response) this.#files.set(known.file, await response.blob());
        else if (request.url.startsWith(this.base)) await this.#cache.delete(request);
      }
    } catch {
      // No Cache API, as from disk or over plain HTTP: the HTTP cache has to do.
    }
  }

  /**
   * @param {Download[]} downloads
   * @param {string} label
   */
  async fetch(downloads, label) {
    const absent = downloads.filter(({ file }) => !this.#files.has(file));
    const total = absent.reduce((sum, { size }) => sum + size, 0);
    let loaded = 0;
    /** @param {number} bytes */
    const advance = (bytes) => {
      loaded += bytes;
      this.report({ kind: "progress", label, loaded, total });
    };
    if (absent.length) advance(0);
    await Promise.all(absent.map((download) => this.#fetch(download, advance)));
  }

  /**
   * A file that `fetch` has got.
   * @param {string} file
   */
  blob(file) {
    return /** @type {Blob} */ (this.#files.get(file));
  }

  /**
   * A file's bytes, at once: Python is in the middle of an import.
   * @param {Download} download
   * @param {(bytes: Uint8Array) => string} sha256
   */
  readNow(download, sha256) {
    const kept = this.#files.get(download.file);
    const blob = kept ?? this.#fetchNow(download);
    const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
    if (!kept) this.#keep(download, blob, sha256(bytes));
    return bytes;
  }

  /**
   * @param {Download} download
   * @param {(bytes: number) => void} advance
   */
  async #fetch(download, advance) {
    const pieces = [];
    try {
      const response = await fetch(this.#url(download));
      if (!response.ok || !response.body) throw refused(download, response.status);
      const reader = response.body.getReader();
      for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
        pieces.push(piece.value);
        advance(piece.value.length);
      }
    } catch (error) {
      throw error instanceof DownloadError ? error : refused(download, 0);
    }
    const blob = new Blob(pieces);
    await this.#keep(download, blob, await digest(blob));
  }

  /**
   * A blocking request reports no progress, so this asks for a piece at a time.
   * @param {Download} download
   */
  #fetchNow(download) {
    const { label, size: total } = download;
    let blob = new Blob();
    while (blob.size < total) {
      this.report({ kind: "progress", label, loaded: blob.size, total });
      const request = new XMLHttpRequest();
      request.open("GET", this.#url(download), false);
      request.responseType = "blob";
      const last = Math.min(blob.size + PIECE, total) - 1;
      if (total > PIECE) request.setRequestHeader("Range", `bytes=${blob.size}-${last}`);
      try {
        request.send();
      } catch {
        throw refused(download, 0);
      }
      if (request.status === 200) {
        blob = request.response; // the whole file: not every server gives pieces
        break;
      }
      if (request.status !== 206 || !request.response.size) throw refused(download, request.status);
      blob = new Blob([blob, request.response]);
    }
    this.report({ kind: "progress", label, loaded: total, total });
    return blob;
  }

  /**
   * @param {Download} download
   * @param {Blob} blob
   * @param {string | undefined} sha256
   */
  #keep(download, blob, sha256) {
    if (blob.size !== download.size || (sha256 && sha256 !== download.sha256)) {
      throw new DownloadError(`${download.file} arrived damaged.`);
    }
    this.#files.set(download.file, blob);
    // If the cache is full, the next visit downloads it again.
    return this.#cache?.put(this.#url(download), new Response(blob)).catch(() => {});
  }

  /** @param {Download} download */
  #url({ file, sha256 }) {
    return `${this.base}${file}?${sha256.slice(0, 8)}`;
  }
}

/**
 * @param {Download} download
 * @param {number} status
 */
function refused({ file }, status) {
  const why = status ? `the server answered ${status}` : "the connection failed";
  return new DownloadError(`${file} could not be downloaded: ${why}.`);
}

/**
 * Undefined over plain HTTP, where the browser does not offer a hash.
 * @param {Blob} blob
 */
async function digest(blob) {
  const hash = await crypto.subtle?.digest("SHA-256", await blob.arrayBuffer());
  return hash && Array.from(new Uint8Array(hash), (n) => n.toString(16).padStart(2, "0")).join("");
}
