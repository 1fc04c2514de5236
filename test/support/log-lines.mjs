/** A line in the `nlogs` shape, for the viewer to read. */
export function line(message, meta = {}, details = {}) {
  const usual = {
    timestamp: '2026-03-01T09:30:00.000Z',
    level: 'info',
    category: 'app',
    service: 'shop',
    hostname: 'web-1',
    pid: 1,
  }
  return JSON.stringify({ message, meta: { ...usual, ...meta }, details })
}
