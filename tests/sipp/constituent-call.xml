<?xml version="1.0" encoding="UTF-8"?>
<!--
  As the controlling function of a temporary group, invites a constituent group at its
  non-controlling function (TS 24.379 10.1.1.4.1.2) and checks the answer (6.3.4.2.1). The members
  run group-answer.xml, which checks their offer (6.3.4.1.1). The server must leave the call when
  they have. docs/testing.md has the commands.

  The offer has a video section and a second speech section, which must go no further.

  The checks compare the server's address with the clients', so on one machine give SIPp another:
  -mi 127.0.0.2. a=x-sender tells the far end what was sent, since a server keeps such a line.
-->
<scenario name="constituent-call">
  <nop>
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
    </action>
  </nop>

  <send retrans="500">
    <![CDATA[
      INVITE [field6] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field7]>;tag=[pid]-[call_number]
      To: <[field6]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport];gr=[pid]-[call_number]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";isfocus
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field7]>
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      a=maxptime:240
      a=x-sender:[media_ip] [$own_speech] [$own_control]
      m=application [$own_control] udp MCPTT
      a=fmtp:MCPTT mc_queueing;mc_priority=7
      m=video 7000 RTP/AVP 31
      m=audio 7002 RTP/AVP 0

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>prearranged</session-type>
      <mcptt-request-uri type="Normal"><mcpttURI>[field5]</mcpttURI></mcptt-request-uri>
      <mcptt-calling-user-id type="Normal"><mcpttURI>[field2]</mcpttURI></mcptt-calling-user-id>
      <mcptt-calling-group-id type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-calling-group-id>
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true" rtd="true">
    <action>
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="g\.3gpp\.mcptt"
            search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>

      <!-- The group answers, and not one of its members. -->
      <ereg regexp="mcptt-called-party-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,group"/>
      <assignstr assign_to="expected_group" value="[field5]"/>
      <strcmp variable="group" variable2="expected_group" check_it="true"/>

      <!-- The address and the ports are the server's: not ours, nor those of a member beside us. -->
      <ereg regexp="c=IN IP[46] ([0-9a-fA-F.:]+)"
            search_in="body" check_it="true" assign_to="_,address"/>
      <ereg regexp="m=audio ([1-9][0-9]*) RTP/AVP"
            search_in="body" check_it="true" assign_to="_,speech"/>
      <ereg regexp="m=application ([1-9][0-9]*) udp MCPTT"
            search_in="body" check_it="true" assign_to="_,control"/>
      <assignstr assign_to="own_address" value="[media_ip]"/>
      <strcmp variable="address" variable2="own_address" check_it_inverse="true"/>
      <strcmp variable="speech" variable2="own_speech" check_it_inverse="true"/>
      <strcmp variable="control" variable2="own_control" check_it_inverse="true"/>

      <!-- The rest of the speech section is kept. -->
      <ereg regexp="i=speech" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=rtpmap:97 AMR-WB/16000" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:97 octet-align=1" search_in="body" check_it="true" assign_to="_"/>

      <!-- The other sections are declined, in their places (RFC 3264 6). -->
      <ereg regexp="m=application.*m=video 0 .*m=audio 0 "
            search_in="body" check_it="true" assign_to="_"/>

      <!-- No more than was offered (TS 24.380 14.3). -->
      <ereg regexp="a=fmtp:MCPTT [^[:space:]]*mc_queueing"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:MCPTT [^[:space:]]*mc_priority=[1-7][^0-9]"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="mc_granted|mc_implicit_request"
            search_in="body" check_it_inverse="true" assign_to="_"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field7]>;tag=[pid]-[call_number]
      To: <[field6]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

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
