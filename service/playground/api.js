// Calling the service. Addresses are relative, so that the page also works behind a proxy's prefix.

import { askForKey, currentKey } from "./key.js";

const BUSY_RETRIES = 3;

/** A refusal, or no answer. Each of `problems` is {pointer, detail}. */
export class ServiceError extends Error {
  constructor(detail, problems = []) {
    super(detail);
    this.problems = problems;
  }
}

export async function call(route, options = {}) {
  for (let retries = 0; ; ) {
    const key = currentKey();
    const response = await reach(route, options, key);
    if (response.ok) return response;
    if (response.status === 401 && (key !== currentKey() || (await askForKey({ refused: Boolean(key) })))) continue;
    if (response.status !== 429 || retries++ === BUSY_RETRIES) throw await refusal(response);
    await new Promise((resume) => setTimeout(resume, 1000 * (Number(response.headers.get("Retry-After")) || 1)));
  }
}

export const post = (route, request, signal) =>
  call(route, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
    signal,
  });

export const ask = async (route, request, signal) => (await post(route, request, signal)).json();

/** Of a call, which is {route, query?, request}. */
export function addressOf({ route, query = {} }) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return given.length ? `${route}?${new URLSearchParams(given)}` : route;
}

export const answerTo = (call, signal) => ask(addressOf(call), call.request, signal);

/** The SVG is shown as an image, and so is never part of the page. Only its root is read. */
export async function figure(call, signal) {
  const text = await (await post(addressOf(call), call.request, signal)).text();
  const root = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  return {
    blob: new Blob([text], { type: "image/svg+xml" }),
    size: [root.viewBox.baseVal.width, root.viewBox.baseVal.height],
    title: root.querySelector(":scope > title")?.textContent ?? "A figure",
    facts: { ...root.dataset },
  };
}

export async function render(request, signal) {
  const response = await post("v1/render", request, signal);
  const timings = response.headers.get("Server-Timing").matchAll(/([\w-]+);dur=([\d.]+)/g);
  return {
    blob: await response.blob(),
    stats: JSON.parse(response.headers.get("Viewpipe-Stats")),
    warnings: JSON.parse(response.headers.get("Viewpipe-Warnings")),
    timings: [...timings].map(([, stage, milliseconds]) => [stage, Number(milliseconds)]),
  };
}

async function reach(route, options, key) {
  // A header holds bytes, and the service compares those of the key's UTF-8.
  const credentials = key ? { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(key))}` } : {};
  try {
    return await fetch(route, { ...options, headers: { ...options.headers, ...credentials } });
  } catch {
    options.signal?.throwIfAborted();
    throw new ServiceError("The service does not answer. Is it still running?");
  }
}

async function refusal(response) {
  const problem = await response.json().catch(() => null);
  return new ServiceError(problem?.detail ?? `The server answered ${response.status}.`, problem?.errors);
}
