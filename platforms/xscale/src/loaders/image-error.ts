/** A program, kernel, device tree or initial RAM disk that cannot be loaded. */
export class ImageError extends Error {
  override readonly name = 'ImageError';
  /** Which of the files is at fault. */
  readonly image: 'elf' | 'kernel' | 'deviceTree' | 'initrd';

  constructor(image: ImageError['image'], problem: string) {
    super(problem);
    this.image = image;
  }
}
