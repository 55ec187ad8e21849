import { importVideo } from "../import-video.ts";

export const commands = [importVideo];
