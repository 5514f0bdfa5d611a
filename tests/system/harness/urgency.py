"""Emergency, imminent peril and alerts: what mcptt-info says of them (TS 24.379 6.2.8)."""
from .bodies import PROLOGUE

EMERGENCY = {"emergency-ind": "true", "alert-ind": "false"}
EMERGENCY_WITH_ALERT = {"emergency-ind": "true", "alert-ind": "true"}
NO_EMERGENCY = {"emergency-ind": "false"}
PERIL = {"imminentperil-ind": "true"}
NO_PERIL = {"imminentperil-ind": "false"}
ALERT = {"alert-ind": "true"}
NO_ALERT = {"alert-ind": "false"}
INDICATORS = ("emergency-ind", "alert-ind", "imminentperil-ind")

# The server's default values of Resource-Priority
NORMAL_PRIORITY, PERIL_PRIORITY, EMERGENCY_PRIORITY = "mcpttp.0", "mcpttp.8", "mcpttp.15"

LOCATION = "application/vnd.3gpp.mcptt-location-info+xml"
WHEREABOUTS = (f'{PROLOGUE}<location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0">'
               '<Report ReportType="Emergency"><CurrentLocation><CurrentCoordinate>'
               "<longitude>623456</longitude><latitude>4895123</latitude>"
               "</CurrentCoordinate></CurrentLocation></Report></location-info>").encode()
