// Links to a lab's settings: in the page's address, as in ?walk.sd=0.1, and in the prose.
import { element, say } from "./elements.js";

/** @import { Settings } from "./types" */

/** @param {string} lab @returns {Settings} */
export function readAddress(lab) {
  const own = [...new URLSearchParams(location.search)].filter(([k]) => k.startsWith(`${lab}.`));
  return Object.fromEntries(own.map(([key, value]) => [key.slice(lab.length + 1), value]));
}

/**
 * The lab that the address leads to, which is the last that it names. A section comes first,
 * since touching a lab takes it out of the address.
 * @param {string[]} labs
 */
export function addressedLab(labs) {
  const named = [...new URLSearchParams(location.search).keys()].map((key) => key.split(".")[0]);
  return location.hash ? undefined : named.findLast((name) => labs.includes(name));
}

/**
 * The page's address, leading to this lab.
 * @param {string} lab @param {Settings} settings @param {boolean} alone Without other labs.
 */
export function addressOf(lab, settings, alone) {
  const url = Object.assign(new URL(location.href), { hash: "" }, alone ? { search: "" } : {});
  for (const name of Object.keys(readAddress(lab))) url.searchParams.delete(`${lab}.${name}`);
  for (const [name, label] of Object.entries(settings)) {
    url.searchParams.set(`${lab}.${name}`, label);
  }
  return url.href;
}

/** @param {string} address */
export function writeAddress(address) {
  try {
    if (address !== location.href) history.replaceState(history.state, "", address);
  } catch {
    // A sandboxed frame has no address of its own, and Safari limits how often it changes.
  }
}

/**
 * Copies a link, or shows it where the browser will not, and says what it leaves out.
 * @param {string} address @param {string[]} lost @param {HTMLElement} status
 */
export async function copyLink(address, lost, status) {
  const parts = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(lost);
  const limits = [
    lost.length ? ` It cannot hold ${parts}, so it opens on the book's nearest picture.` : "",
    location.protocol === "file:" ? " It leads to a file, so it works only on this computer." : "",
  ].join("");
  try {
    await navigator.clipboard.writeText(address);
    say(status, `Link copied.${limits}`);
  } catch {
    status.textContent = `Copy the link from the box below.${limits}`;
    element("input", status, { value: address, readOnly: true, ariaLabel: "Link" }).select();
  }
}

/**
 * Makes buttons of the settings that the prose names. The book's build resolves them.
 * @param {string} lab @param {(settings: Settings) => void} apply
 */
export function linkProse(lab, apply) {
  for (const span of document.querySelectorAll("span[data-resolved]")) {
    const wanted = JSON.parse(span.getAttribute("data-resolved") ?? "");
    if (wanted.lab !== lab || !(span instanceof HTMLElement)) continue;
    Object.assign(span, { role: "button", tabIndex: 0, title: "Show this in the lab" });
    span.classList.add("mcmc-setting");
    span.onclick = () => apply(wanted.settings);
    span.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      span.click();
    };
  }
}
