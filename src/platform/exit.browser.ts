// A page and a Worker have no exit to act on.

export function isExiting(): boolean {
  return false
}

export function setExitTask(): void {}
