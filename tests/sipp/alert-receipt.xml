<?xml version="1.0" encoding="UTF-8"?>
<!--
  Takes the sender's receipts for what alert.xml sends (TS 24.379 6.3.3.1.20). SIPp counts each as
  a call. docs/testing.md has the commands.
-->
<scenario name="alert-receipt">
  <recv request="MESSAGE">
    <action>
      <ereg regexp="alert-ind-rcvd[^/]*mcpttBoolean.true"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80"
            search_in="body" check_it="true" assign_to="_"/>
      <!-- The first is for the alert, the second for the cancellation. -->
      <ereg regexp="alert-ind [^/]*mcpttBoolean.(true|false)"
            search_in="body" check_it="true" assign_to="_,alert"/>
      <assignstr assign_to="seen" value="[call_number] [$alert]"/>
      <ereg regexp="^(1 true|2 false)$"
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
