// What timers.ts gives, for a browser and the edge.

export function monotonicMs(): number {
  return performance.now()
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise(resolve => setTimeout(resolve, milliseconds))
}
