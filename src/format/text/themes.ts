import { RANK } from '../../rules/levels.js'
import { variableNamed } from '../../settings/variables.js'

/** How many colours a destination shows. */
export type ColorDepth = 0 | 16 | 256

export type Paint = (text: string) => string

export interface Theme {
  /** Times, keys and library frames: there when looked for. */
  readonly quiet: Paint
  readonly strong: Paint
  readonly error: Paint
  level(rank: number): Paint
  /** A name keeps its colour, which is its own until the palette runs out. */
  named(name: string): Paint
}

interface Palette {
  quiet: string
  debug: string
  info: string
  warn: string
  error: string
  fatal: string
  names: readonly string[]
}

const xterm = (index: number): string => `38;5;${index}`

// Each 256-colour entry has a contrast of at least 4.5 to 1 on its background (#1e1e1e and white). Most terminals do not
// say which they have, so those of `dark` also have about 3 to 1 on white. Names take no red or yellow, which are kept
// for trouble.
const PALETTES: Record<'dark' | 'light', Record<16 | 256, Palette>> = {
  dark: {
    256: {
      quiet: xterm(245),
      debug: xterm(68),
      info: xterm(35),
      warn: `1;${xterm(136)}`,
      error: xterm(203),
      fatal: `1;${xterm(231)};48;5;160`,
      names: [33, 69, 103, 105, 135, 139, 170].map(xterm),
    },
    16: {
      quiet: '90',
      debug: '94',
      info: '32',
      // The terminal's own yellow is lost on white.
      warn: '30;43',
      error: '91',
      fatal: '1;97;41',
      names: ['36', '94', '35'],
    },
  },
  light: {
    256: {
      quiet: xterm(242),
      debug: xterm(25),
      info: xterm(28),
      warn: `1;${xterm(130)}`,
      error: xterm(160),
      fatal: `1;${xterm(231)};48;5;160`,
      names: [19, 22, 23, 24, 26, 54, 56, 61, 90, 92, 127, 58].map(xterm),
    },
    16: { quiet: '90', debug: '34', info: '32', warn: '1;35', error: '31', fatal: '1;97;41', names: ['34', '35'] },
  },
}

const unpainted: Paint = text => text

export const PLAIN: Theme = {
  quiet: unpainted,
  strong: unpainted,
  error: unpainted,
  level: () => unpainted,
  named: () => unpainted,
}

/** Some terminals give the numbers of their text's colour and their background's: `0;15`, or `0;default;15`. */
export function terminalBackground(): 'dark' | 'light' {
  return /;(?:7|9|1[0-5])$/.test(variableNamed('COLORFGBG')?.text ?? '') ? 'light' : 'dark'
}

export function themeFor(background: 'dark' | 'light', depth: ColorDepth): Theme {
  if (depth === 0) return PLAIN
  const palette = PALETTES[background][depth]
  const quiet = paint(palette.quiet)
  const names = palette.names.map(paint)
  const levels: [number, Paint][] = [
    [RANK.fatal, paint(palette.fatal)],
    [RANK.error, paint(`1;${palette.error}`)],
    [RANK.warn, paint(palette.warn)],
    [RANK.info, paint(palette.info)],
    [RANK.debug, paint(palette.debug)],
  ]
  return {
    quiet,
    strong: paint('1'),
    error: paint(palette.error),
    level: rank => levels.find(([least]) => rank >= least)?.[1] ?? quiet,
    named: namePainter(names),
  }
}

/** Starting from a hash keeps most names' colours the same from one run to the next. */
function namePainter(paints: readonly Paint[]): Theme['named'] {
  const owners: (string | undefined)[] = []
  return name => {
    const places = paints.map((_, step) => (hash(name) + step) % paints.length)
    const place = places.find(index => (owners[index] ?? name) === name) ?? places[0] ?? 0
    owners[place] ??= name
    return paints[place] ?? unpainted
  }
}

function paint(code: string): Paint {
  const open = `\x1b[${code}m`
  return text => open + text + '\x1b[0m'
}

function hash(text: string): number {
  let value = 0x811c9dc5
  for (let i = 0; i < text.length; i++) value = Math.imul(value ^ text.charCodeAt(i), 0x01000193)
  return value >>> 8
}
