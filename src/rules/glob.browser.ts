// What glob.ts gives, where a bundle's size counts.

const GROUP = /\{([^{},]*,[^{}]*)\}/

export function globToRegExp(glob: string): RegExp {
  let source = glob.replaceAll('?', '.').replaceAll('*', '.*')
  while (GROUP.test(source)) source = source.replace(GROUP, (_, list: string) => `(?:${list.replaceAll(',', '|')})`)
  return new RegExp(`^${source.replace(/[{}]/g, '\\$&')}$`, 'i')
}
