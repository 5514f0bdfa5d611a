<?xml version="1.0" encoding="UTF-8"?>
<!--
  Takes a member's notices of what alert.xml sends (TS 24.379 6.3.3.1.11). SIPp counts each as a
  call. docs/testing.md has the commands.
-->
<scenario name="alert-notice">
  <recv request="MESSAGE">
    <action>
      <ereg regexp="mcptt-calling-user-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,sender"/>
      <assignstr assign_to="expected_sender" value="[field2]"/>
      <strcmp variable="sender" variable2="expected_sender" check_it="true"/>
      <ereg regexp="mcptt-calling-group-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,group"/>
      <assignstr assign_to="expected_group" value="[field4]"/>
      <strcmp variable="group" variable2="expected_group" check_it="true"/>
      <!-- The first tells of the alert and its place, the second of the cancellation. -->
      <ereg regexp="alert-ind [^/]*mcpttBoolean.(true|false)"
            search_in="body" check_it="true" assign_to="_,alert"/>
      <ereg regexp="longitude.([0-9]+)" search_in="body" assign_to="_,longitude"/>
      <assignstr assign_to="seen" value="[call_number] [$alert] [$longitude]"/>
      <ereg regexp="^(1 true 623456|2 false )$"
            search_in="var" variable="seen" check_it="true" assign_to="_"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
</scenario>
