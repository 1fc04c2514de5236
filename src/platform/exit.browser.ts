/** A page has no exit to act on. */
export function setExitTask(): void {}
