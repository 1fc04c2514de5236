// What a stored JSON line must hold, for its record to hold some text.

/** Words that a record or its text may have, though the line has not: our names for things, and what joins errors. */
const IMPLIED =
  'trace debug log info warn error fatal default name message stack type caused by more as above null'.split(' ')
/** A piece of a time as it is shown, which a line may hold as a number. */
const PIECE_OF_TIME = /^(?:\d{0,4}|\d{0,2}t\d{0,2}|\d{0,3}z)$/i
/** JSON writes these as they are, and so do our text formats. */
const PLAIN_RUN = /[\p{L}\p{N}][\p{L}\p{N}-]*/gu

export function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
}

/** The pattern for a text's UTF-8 bytes, read as Latin-1. */
export function bytesOf(text: string): string {
  return escaped(Buffer.from(text).toString('latin1'))
}

/** For a record that has all these texts somewhere, in any case: their longest word that its line must have too. */
export function needleFor(texts: readonly string[]): RegExp | undefined {
  const words = texts
    .flatMap(text => text.match(PLAIN_RUN) ?? [])
    .filter(word => !word.split('-').every(piece => PIECE_OF_TIME.test(piece)))
    .filter(word => !IMPLIED.some(implied => implied.includes(word.toLowerCase())))
  const [longest] = words.sort((a, b) => b.length - a.length)
  if (longest === undefined) return undefined
  const letter = (char: string): string =>
    char < '\x80' || char.toLowerCase() === char.toUpperCase() ? bytesOf(char) : casesOf(char)
  return new RegExp([...longest].map(letter).join(''), 'gi')
}

/** Greek has letters with three forms, so any of them may stand for another. */
function casesOf(char: string): string {
  if (/[\u00b5\u0370-\u03ff]/.test(char)) return '[\\xc2-\\xe1][\\x80-\\xbf]{1,2}'
  return `(?:${[char, char.toLowerCase(), char.toUpperCase()].map(bytesOf).join('|')})`
}
