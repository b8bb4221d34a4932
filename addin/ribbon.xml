<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="fxxl" label="fxxl">
        <group id="workbooks" label="Workbooks">
          <menu id="templates" label="New from template" size="large" imageMso="FileNew"
                supertip="Copy a template to your Documents folder and open it."/>
          <button id="empty" label="New book for my pairs" size="large" imageMso="TableInsert"
                  onAction="FxxlRibbon.OnEmptyBook"
                  supertip="Make an empty revaluation workbook for your pairs in your Documents folder, and open it."/>
          <button id="import" label="Import a file" size="large" imageMso="ImportTextFile"
                  onAction="FxxlRibbon.OnImport"
                  supertip="Open a clean copy of a file of quotes or prices, saved in your Documents folder."/>
        </group>
        <group id="macros" label="Close, fit and fetch"/>
        <group id="support" label="Support">
          <button id="explain" label="Explain this error" size="large" imageMso="ErrorChecking"
                  onAction="FxxlRibbon.OnExplain" supertip="Say why the selected cell shows an error."/>
          <button id="restart" label="Restart Python" size="large" imageMso="RefreshAll"
                  onAction="FxxlRibbon.OnRestart" supertip="Start Python afresh, connect this workbook's formulas to fxxl, and recalculate."/>
          <button id="help" label="Help" size="large" imageMso="Help"
                  onAction="FxxlRibbon.OnHelp" supertip="Open the manual. It needs no network."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
