<?xml version="1.0" encoding="UTF-8"?>
<!--
  A foreign controlling function that an IWF calls for a radio. It checks the offer against
  TR 24.833 106.3.2.1.1.1, accepts its first codec, and waits for the radio to hang up.

    -set codec PCMA    the encoding that the offer must name first
    -set secured true  the offer must be for SRTP, with a MIKEY message
-->
<scenario name="iwf-host">
  <Global variables="codec,secured"/>

  <recv request="INVITE">
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
      <ereg regexp="m=audio [1-9][0-9]* (RTP/S?AVP) ([0-9]+)"
            search_in="body" check_it="true" assign_to="_,profile,payload_type"/>
      <ereg regexp="a=rtpmap:[0-9]+ (([^/]+)/[0-9]+)"
            search_in="body" check_it="true" assign_to="_,rtpmap,encoding"/>

      <!-- It is an MCPTT request, on behalf of a user. -->
      <ereg regexp="Accept-Contact:[^[:cntrl:]]*g\.3gpp\.mcptt"
            search_in="msg" check_it="true" assign_to="_"/>
      <ereg regexp="mcptt-calling-user-id" search_in="body" check_it="true" assign_to="_"/>

      <!-- One speech section, and one control section with the parameters of TS 24.380 14. -->
      <ereg regexp="m=audio[^[:cntrl:]]*[[:cntrl:]]+i=speech"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="m=application [1-9][0-9]* udp MCPTT[[:cntrl:]]+a=fmtp:MCPTT mc_"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="m=audio.*m=audio|m=application.*m=application|m=video"
            search_in="body" check_it_inverse="true" assign_to="_"/>

      <ereg regexp="a=key-mgmt:mikey [A-Za-z0-9+/=]+" search_in="body" assign_to="key"/>
    </action>
  </recv>

  <nop condexec="codec">
    <action>
      <strcmp variable="encoding" variable2="codec" check_it="true"/>
    </action>
  </nop>
  <nop condexec="secured">
    <action>
      <ereg regexp="SAVP" search_in="var" variable="profile" check_it="true" assign_to="_"/>
      <ereg regexp="mikey" search_in="var" variable="key" check_it="true" assign_to="_"/>
    </action>
  </nop>

  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] [$profile] [$payload_type]
      i=speech
      a=rtpmap:[$payload_type] [$rtpmap]
      m=application [$own_control] udp MCPTT
    ]]>
  </send>
  <recv request="ACK"/>

  <recv request="BYE"/>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
</scenario>
