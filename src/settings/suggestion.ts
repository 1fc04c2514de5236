const LONGEST_TYPED = 64

/** The valid word that `typed` is a slip for, if there is one: a wrong suggestion misleads more than none. */
export function suggestionFor(typed: string, valid: readonly string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, LONGEST_TYPED)
  const close = valid.filter(known => isClose(word, known.toLowerCase()))
  if (close.length === 0) return undefined
  const cost = (known: string): number => distance(word, known) - (known.startsWith(word) ? known.length : 0)
  return close.reduce((best, known) => (cost(known.toLowerCase()) < cost(best.toLowerCase()) ? known : best))
}

/** One is the start of the other, or a part of the typed name is the known one, or a third of it at most is wrong. */
function isClose(word: string, known: string): boolean {
  if (word === '') return false
  if (known.startsWith(word) || word.startsWith(known) || word.split(/[-_.]/).includes(known)) return true
  return distance(word, known) <= Math.max(Math.floor(word.length / 3), 1)
}

/** Edit distance, where swapping two neighbours is one edit. */
function distance(from: string, to: string): number {
  const rows: number[][] = []
  const at = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (rows[i]?.[j] ?? Infinity))
  for (let i = 1; i <= from.length; i++) {
    const row: number[] = []
    rows[i] = row
    for (let j = 1; j <= to.length; j++) {
      const swapped = from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1] ? at(i - 2, j - 2) + 1 : Infinity
      row[j] = Math.min(
        at(i - 1, j) + 1,
        at(i, j - 1) + 1,
        at(i - 1, j - 1) + Number(from[i - 1] !== to[j - 1]),
        swapped,
      )
    }
  }
  return at(from.length, to.length)
}
