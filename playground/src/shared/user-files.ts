import { element } from './elements.js';

/** Calls back with the files that are dropped anywhere on the page. Meanwhile the body has the class `dropping`. */
export function onFilesDropped(listener: (files: File[]) => void): void {
  const handle = (type: 'dragover' | 'dragleave' | 'drop'): void => {
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type === 'drop') listener([...event.dataTransfer.files]);
    };
    // Before an editor can take the file for text.
    document.addEventListener(type, onDrag, { capture: true });
  };
  (['dragover', 'dragleave', 'drop'] as const).forEach(handle);
}

/** Has the browser save the bytes as a file. */
export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
