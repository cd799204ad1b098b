"""Every request gets an answer, with the protocol's own code if it is malformed or out of turn.

pygls would leave some of those unanswered, and the client waiting.
"""

from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidRequest, JsonRpcServerNotInitialized
from pygls.protocol import LanguageServerProtocol


class StrictProtocol(LanguageServerProtocol):
    def structure_message(self, data: dict[str, Any]) -> Any:
        """It is called for each object in a message, the outermost last."""
        if "jsonrpc" not in data or "method" not in data:
            return super().structure_message(data)
        try:
            self._check_turn(data["method"])
            return super().structure_message({"params": None, **data})
        except JsonRpcException as error:
            if "id" in data:
                self._send_response(data["id"], None, error.to_response_error())
            raise

    def _check_turn(self, method: object) -> None:
        is_initialized = hasattr(self, "client_capabilities")
        if method == types.EXIT:
            return
        if self._shutdown:
            raise JsonRpcInvalidRequest("the server has been shut down")
        if is_initialized and method == types.INITIALIZE:
            raise JsonRpcInvalidRequest("the server has been initialized already")
        if not is_initialized and method != types.INITIALIZE:
            raise JsonRpcServerNotInitialized("`initialize` has to come first")
