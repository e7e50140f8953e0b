// What outlives a reload of this tab. Storage may be full or forbidden, and the page then works without it.

export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(`viewpipe.${name}`));
  } catch {
    return null;
  }
}

export function remember(name, value) {
  try {
    sessionStorage.setItem(`viewpipe.${name}`, JSON.stringify(value));
  } catch {
    // The value is still in use; only a reload would forget it.
  }
}
