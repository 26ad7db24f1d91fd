export { type Attachment, attach } from './attach.ts';
