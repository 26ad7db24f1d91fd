/** Tells the user something that is not the command's result. */
export type Say = (message: string) => void;
