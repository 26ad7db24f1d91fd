/** The buffers of all typed arrays in a value. Handing them over to another thread saves copying them. */
export function transferablesOf(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(transferablesOf) : [];
}
