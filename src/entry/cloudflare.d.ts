/** Older releases of workerd have neither. */
declare module 'cloudflare:workers' {
  export const env: object | undefined
  export const waitUntil: ((work: Promise<unknown>) => void) | undefined
}
