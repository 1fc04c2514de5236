/** `0.42ms`, `12.3ms`, `1.25s`, `2m 5s` */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.95) return `${Number(milliseconds.toFixed(milliseconds < 1 ? 2 : 1))}ms`
  if (milliseconds < 59_995) return `${Number((milliseconds / 1000).toFixed(2))}s`
  const [small, perLarge, units] =
    milliseconds < 3_599_500 ? [1000, 60, 'ms'] : milliseconds < 86_370_000 ? [60_000, 60, 'hm'] : [3_600_000, 24, 'dh']
  const count = Math.round(milliseconds / small)
  const rest = count % perLarge
  return `${(count - rest) / perLarge}${units[0]}${rest === 0 ? '' : ` ${rest}${units[1]}`}`
}
