import { element, notify } from './overlay.ts';
import type { LocalFiles } from './sources.ts';

/** More is a mistake, such as a home folder. */
const MAX_FILES = 20_000;

async function collect(entry: FileSystemEntry, files: LocalFiles): Promise<void> {
  if (files.size >= MAX_FILES) throw new Error(`it holds more than ${MAX_FILES.toLocaleString('en')} files`);
  if (entry.isFile) {
    files.set(
      entry.fullPath.slice(1),
      await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
    );
    return;
  }
  // A folder gives its entries in batches, until an empty one.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const child of batch) await collect(child, files);
  }
}

const byPath = (files: Iterable<File>): LocalFiles =>
  new Map([...files].map((file) => [file.webkitRelativePath || file.name, file]));

async function readDrop(transfer: DataTransfer): Promise<LocalFiles> {
  // The transfer is emptied when the event ends.
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return byPath(transfer.files);
  const files: LocalFiles = new Map();
  for (const entry of entries) await collect(entry, files);
  return files;
}

/** Dropping on the page, and the pickers of the menu. */
export function connectFileInput(open: (files: LocalFiles) => void): void {
  for (const kind of ['files', 'folder', 'settings']) {
    const picker = element<HTMLInputElement>(`pick-${kind}`);
    element(`open-${kind}`).onclick = (): void => picker.click();
    picker.onchange = (): void => {
      if (picker.files?.length) open(byPath(picker.files));
      // Or picking the same file again would be no change.
      picker.value = '';
    };
  }

  const showHint =
    (shown: boolean) =>
    (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      element('drop-hint').hidden = !shown;
    };
  addEventListener('dragover', showHint(true));
  addEventListener('dragleave', showHint(false));
  addEventListener('drop', (event) => {
    showHint(false)(event);
    if (event.defaultPrevented)
      readDrop(event.dataTransfer as DataTransfer).then(open, ({ message }) =>
        notify(`The folder cannot be read: ${message}`),
      );
  });
}
