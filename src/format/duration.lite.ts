// What duration.ts gives in nlogs/lite.
export function formatDuration(milliseconds: number): string {
  return `${milliseconds.toFixed(1)}ms`
}
