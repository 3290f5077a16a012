"""One file a method, each with its `METHOD`. `choices.METHODS` names them, and a `Procedure` loads one."""
