(** A dual solution in the form that the conditions have: with a multiplier ν for each item that she
    may have once, and a slack for each item. Her own limits have no minimum here. *)
From ExactMarket Require Export Duality.

Record dual_values := Values {
  force_value : R; level_value : R; multiplier_value : nat -> R; cap_value : nat -> R
}.

Section OneAgent.
  Variables (M : market) (L : limits) (Y : pricing) (i : nat) (is_usable : nat -> bool).
  Hypothesis Usable :
    forall j, item M j -> is_usable j = true <-> available M j /\ barred L i j = false.
  Hypothesis No_minimum : forall k, (k < own_limits L)%nat -> minimum (own L k) = None.

  Definition ceiling k := match maximum (own L k) with Some most => most | None => 0 end.
  Definition cap_price D j := when (is_usable j && once L j) (cap_value D j).

  Definition slack_value D c j :=
    reduced L i (fun j => c j + force_value D * paid L Y i j) (level_value D) (multiplier_value D) j
    + cap_price D j.

  Definition is_complementary D c (x : nat -> R) :=
    (forall j, item M j -> is_usable j = true ->
       (x j = 0 \/ slack_value D c j = 0) /\ (cap_price D j = 0 \/ x j = 1)) /\
    (forall k, (k < own_limits L)%nat -> binds (own L k) i = true ->
       multiplier_value D k = 0 \/ units M (own L k) x = ceiling k).

  Definition is_dual_feasible D c :=
    (forall j, item M j -> is_usable j = true -> 0 <= slack_value D c j /\ 0 <= cap_price D j) /\
    (forall k, (k < own_limits L)%nat -> binds (own L k) i = true -> 0 <= multiplier_value D k).

  Theorem least_has_slacks c x :
    least_costly M (on_offer M L Y i) c x -> exists D,
      is_complementary D c x /\ is_dual_feasible D c.
  Proof.
    intros (force & level & mu & [Items Limits])%least_on_offer_has_dual.
    set (r := reduced L i _ level mu) in Items.
    pose (D := Values force level mu (fun j => Rmax 0 (- r j))). exists D.
    assert (Item : forall j, item M j -> is_usable j = true ->
      ((x j = 0 \/ slack_value D c j = 0) /\ (cap_price D j = 0 \/ x j = 1)) /\
      0 <= slack_value D c j /\ 0 <= cap_price D j).
    { intros j Hj Open. change (slack_value D c j) with (r j + cap_price D j).
      unfold cap_price. rewrite Open. apply Usable in Open as [? ?]; auto.
      simpl. unfold Rmax. destruct (Items j) as [|[|(-> & ?)]]; auto;
        try destruct (once L j); simpl; try destruct Rle_dec; lra. }
    assert (Limit : forall k, (k < own_limits L)%nat -> binds (own L k) i = true ->
      (mu k = 0 \/ units M (own L k) x = ceiling k) /\ 0 <= mu k).
    { intros k Hk Binds. destruct (Limits k Hk Binds) as [Full Scarce].
      rewrite No_minimum in Scarce by easy.
      unfold ceiling. destruct (Rtotal_order (mu k) 0) as [?%Scarce|[|Sign]]; [easy|lra|].
      rewrite (Full Sign). lra. }
    split; split; intros; first [now apply Item|now apply Limit].
  Qed.

  (** Complementary solutions can be combined, with weights of any sign. *)
  Lemma complementary_combined D D' c c' e sought x :
    is_complementary D c x -> is_complementary D' c' x -> (forall j, sought j = c j + e * c' j) ->
    exists combined, is_complementary combined sought x.
  Proof.
    intros [Items Limits] [Items' Limits'] Sought.
    pose (B := Values (force_value D + e * force_value D') (level_value D + e * level_value D')
                      (fun k => multiplier_value D k + e * multiplier_value D' k)
                      (fun j => cap_value D j + e * cap_value D' j)).
    assert (Cap : forall j, cap_price B j = cap_price D j + e * cap_price D' j).
    { intros. unfold cap_price. destruct (_ && _)%bool; simpl; ring. }
    assert (Slack : forall j, slack_value B sought j = slack_value D c j + e * slack_value D' c' j).
    { intros. unfold slack_value, reduced, surcharge. rewrite Cap, Sought. simpl.
      generalize (own_limits L).
      induction n; simpl; [|destruct (lists _ j), (binds _ i); simpl]; lra. }
    exists B. split.
    - intros j Hj Open. rewrite Cap, Slack.
      destruct (Items j Hj Open) as [[| ->] [->|]], (Items' j Hj Open) as [[| ->] [->|]]; lra.
    - intros k Hk Binds. simpl.
      destruct (Limits k Hk Binds) as [->|], (Limits' k Hk Binds) as [->|]; lra.
  Qed.

  (** The dual has the same objective as the bundle. *)
  Theorem no_duality_gap D c x :
    allowed M L i x -> is_complementary D c x ->
    cost M c x = level_value D * demand M i
                 - (sum (own_limits L) (fun k =>
                     when (binds (own L k) i) (multiplier_value D k * ceiling k))
                    + sum (items M) (cap_price D) + force_value D * cost M (paid L Y i) x).
  Proof.
    intros Allowed [Items Limits].
    pose proof (reduced_cost M L i (fun j => c j + force_value D * paid L Y i j)
                             (level_value D) (multiplier_value D) x Allowed) as Reduced.
    rewrite surcharge_cost in Reduced. unfold cost in *. rewrite dot_linear in Reduced.
    replace (dot _ (reduced _ _ _ _ _) x) with (-1 * sum (items M) (cap_price D)) in Reduced.
    - erewrite (sum_eq (own_limits L)) in Reduced; [symmetry; apply Rminus_diag_uniq|].
      2: { intros k Hk. instantiate (1 :=
             fun k => when (binds (own L k) i) (multiplier_value D k * ceiling k)).
           specialize (Limits k Hk). cbv beta. destruct (binds _ i); [|easy].
           destruct Limits as [->| ->]; simpl; easy || ring. }
      lra.
    - rewrite sum_scale. apply sum_eq. intros j Hj. specialize (Items j Hj).
      specialize (Usable j Hj).
      unfold slack_value, cap_price in *. destruct (is_usable j).
      + destruct Items as [[|] [|]]; auto; nra.
      + destruct (Req_dec (x j) 0) as [->|Held]; [simpl; ring|].
        now apply (held_is_usable M L i), Usable in Held.
  Qed.
End OneAgent.
