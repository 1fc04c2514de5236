import type { PicomatchOptions } from 'picomatch'
import loadPicomatch from '../platform/picomatch.cjs'

const GLOB_OPTIONS: PicomatchOptions = {
  bash: true,
  dot: true,
  nocase: true,
  nobracket: true,
  noextglob: true,
  nonegate: true,
  windows: false,
}

/** The pattern has no punctuation but `*`, `?` and `{a,b}`. */
export function globToRegExp(glob: string): RegExp {
  return loadPicomatch().makeRe(glob, GLOB_OPTIONS)
}
