/** `.001` to `.999`, each made on first use. */
const FRACTIONS: (string | undefined)[] = new Array(1000)

/** As JSON writes it. V8 is slow to print a fraction, and most that are logged are prices or milliseconds. */
export function numberJson(value: number): string {
  if ((value | 0) === value) return '' + value
  const thousandths = Math.round(value * 1000)
  if (!(thousandths > 0 && thousandths < 2 ** 31 && thousandths / 1000 === value))
    return Number.isFinite(value) ? '' + value : `"${value}"`
  const fraction = (thousandths | 0) % 1000
  FRACTIONS[fraction] ??= String(fraction / 1000).slice(1)
  return (value | 0) + FRACTIONS[fraction]
}
