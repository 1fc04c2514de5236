// What source-maps.ts gives, for a runtime that keeps its source maps from the code that it runs.
import type { Frame } from './call-site.js'
import type { Original } from './source-maps.js'

export function mayBeMapped(_path: string): boolean {
  return false
}

export function isMappedUnseen(_path: string): boolean {
  return false
}

export function originalOf(_frame: Frame): Original | undefined {
  return undefined
}

export function withSourcePositions(stack: string): string {
  return stack
}
