"""What calls and subscriptions have in common (RFC 3261 12)."""
from .sip import Message, parameters, token, uri_of


class Dialog:
    def __init__(self, party, next_hop):
        self.party = party
        self.next_hop = next_hop
        self._tag = token()
        self._dialog = {}
        self._target = None
        self._cseq = 0

    def _next_cseq(self):
        self._cseq += 1
        return self._cseq

    def _learn_from_response(self, response):
        if response.status < 300 and "tag" in parameters(response["To"]) and response["Contact"]:
            self._target = uri_of(response["Contact"])
            self._dialog = {"Route": response.items("Record-Route")[::-1], "To": response["To"],
                            "From": response["From"], "Call-ID": response["Call-ID"]}

    def _learn_from_request(self, request):
        self._target = uri_of(request["Contact"])
        self._dialog = {"Route": request.items("Record-Route"), "To": request["From"],
                        "From": f"{request['To']};tag={self._tag}", "Call-ID": request["Call-ID"]}

    def _message(self, method, cseq=None):
        return Message(f"{method} {self._target} SIP/2.0", {
            "Via": self.party.agent.via(), "Max-Forwards": 70, **self._dialog,
            "CSeq": f"{self._next_cseq() if cseq is None else cseq} {method}"})

    def _transaction(self, request):
        transaction = self.party.agent.transaction(request, self.next_hop)
        transaction.next_cseq = self._next_cseq
        return transaction
