import jStat from "jstat";

export const loadJStat = (): typeof jStat => jStat;
