export function inBackground(task: () => void, milliseconds: number): () => void {
  try {
    const timer = setTimeout(task, milliseconds)
    return () => clearTimeout(timer)
  } catch {
    // workerd allows no timer outside a request.
    return () => undefined
  }
}
