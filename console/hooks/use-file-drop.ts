import { useState } from 'preact/hooks';

/** Spread the result on an element to let it take a dropped file. */
export function useFileDrop(onFile: (file: File) => void) {
  const [isOver, setIsOver] = useState(false);
  return {
    'data-dropping': isOver,
    onDragOver: (event: DragEvent) => setIsOver(!!event.dataTransfer?.types.includes('Files')),
    onDragLeave: () => setIsOver(false),
    onDrop(event: DragEvent) {
      setIsOver(false);
      const file = event.dataTransfer?.files[0];
      if (file) onFile(file);
    },
  };
}
