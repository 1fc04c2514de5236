export function absolutePath(): never {
  throw new TypeError('a file cannot be watched on this platform')
}

export const readSmallFile: () => never = absolutePath
