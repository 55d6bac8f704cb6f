/** What to tell of an image in which each group of that many bytes is the wrong way round. */
export function swappedAdvice(bytes: number): string {
  const cure = `objcopy -I binary -O binary --reverse-bytes=${bytes}`;
  return `each ${bytes} bytes of it are reversed, as a little-endian system reads a flash; turn them with ${cure}`;
}
