// Only Node starts from snapshots.
export function onRestore(): void {}

export function onSnapshot(): void {}
