"""What recognises and reads each protocol on TCP."""

from exwire._analysis.recognition import Dissector
from exwire._protocols.http import recognition as http
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.lines import framer as line_framer
from exwire._protocols.lines import recognition as line_recognition
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf import framer as nnf_framer
from exwire._protocols.nnf import recognition as nnf_recognition

DISSECTORS = (
    Dissector([NNF.name], nnf_recognition.recognise, nnf_framer.start),
    Dissector([IML.name, IBBS.name], line_recognition.recognise, line_framer.start),
    Dissector([http.IBBS_HTTP, http.MSE_API], http.recognise, http.start, over_http=True),
)
